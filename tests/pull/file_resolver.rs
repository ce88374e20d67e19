//! The bundled resolver, on files that each test makes for itself.

use std::fs;
use std::io::ErrorKind::{self, InvalidInput, NotFound, PermissionDenied, Unsupported};
use std::path::{Path, PathBuf};

use saxifrage::{Bump, Error, FileResolver, Options, Parser, Selector};

/// A new folder with `outside.txt` and `docs/inside.txt`, each holding its own name.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("resolver-{name}"));
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(folder.join("docs/sub dir")).unwrap();
    fs::write(folder.join("outside.txt"), "outside").unwrap();
    fs::write(folder.join("docs/inside.txt"), "inside").unwrap();
    folder
}

fn root_text(resolver: &FileResolver, xml: &str) -> Result<String, Error> {
    let arena = Bump::new();
    let mut parser = Parser::with_options(xml, &arena, Options::new().resolver(resolver.clone()));
    parser.next_element(&Selector::name("a"))?;
    parser.read_text().map(str::to_owned)
}

fn entity(resolver: &FileResolver, system_id: &str) -> Result<String, Error> {
    root_text(resolver, &format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{system_id}'>]><a>&e;</a>"))
}

#[track_caller]
fn refusal(resolver: &FileResolver, system_id: &str) -> ErrorKind {
    let error = entity(resolver, system_id).expect_err(system_id);
    assert_eq!(error.kind(), saxifrage::ErrorKind::UnreadableEntity);
    error.io_error().unwrap().kind()
}

#[test]
fn an_identifier_is_relative_to_the_entity_that_declares_it() {
    let docs = folder("relative").join("docs");
    fs::write(
        docs.join("sub dir/a.dtd"),
        "<!ENTITY near SYSTEM 'inside.txt'><!ENTITY up SYSTEM '../inside.txt'>",
    )
    .unwrap();
    fs::write(docs.join("sub dir/inside.txt"), "near &own; ").unwrap();
    let xml = "<!DOCTYPE a SYSTEM 'sub%20dir/a.dtd' [<!ENTITY own SYSTEM 'inside.txt'>]><a>&near;&up;</a>";
    assert_eq!(root_text(&FileResolver::new(&docs).confine_to(&docs), xml).unwrap(), "near inside inside");
}

#[test]
fn without_confinement_any_local_path_or_file_url_is_read() {
    let folder = folder("open");
    let (resolver, absolute) = (FileResolver::new(folder.join("docs")), folder.join("outside.txt"));
    for id in
        ["../outside.txt".to_owned(), absolute.display().to_string(), format!("file:{}", absolute.display())]
    {
        assert_eq!(entity(&resolver, &id).unwrap(), "outside");
    }
    assert_eq!(refusal(&resolver, "missing.txt"), NotFound);
}

#[test]
fn confinement_refuses_every_way_out_alike() {
    let folder = folder("confined");
    fs::create_dir(folder.join("docs2")).unwrap();
    fs::write(folder.join("docs2/near.txt"), "").unwrap();
    let resolver = FileResolver::new(folder.join("docs")).confine_to(folder.join("docs"));
    assert_eq!(entity(&resolver, "../docs/inside.txt").unwrap(), "inside");
    let absolute = folder.join("outside.txt").display().to_string();
    for id in ["../outside.txt", "%2E%2E%2Foutside.txt", "../docs2/near.txt", "../missing.txt", &absolute] {
        assert_eq!(refusal(&resolver, id), PermissionDenied, "{id}");
    }
}

#[test]
#[cfg(unix)]
fn confinement_follows_links() {
    let docs = folder("links").join("docs");
    for (target, link) in [("inside.txt", "in"), ("../outside.txt", "out"), ("..", "up")] {
        std::os::unix::fs::symlink(target, docs.join(link)).unwrap();
    }
    let resolver = FileResolver::new(&docs).confine_to(&docs);
    assert_eq!(entity(&resolver, "in").unwrap(), "inside");
    assert_eq!(["out", "up/outside.txt"].map(|id| refusal(&resolver, id)), [PermissionDenied; 2]);
}

#[test]
fn only_regular_files_are_read() {
    let docs = folder("irregular").join("docs");
    assert_eq!(refusal(&FileResolver::new(&docs), "sub dir"), InvalidInput);
    #[cfg(unix)]
    {
        assert!(std::process::Command::new("mkfifo").arg(docs.join("pipe")).status().unwrap().success());
        assert_eq!(refusal(&FileResolver::new(&docs), "pipe"), InvalidInput);
    }
}

#[test]
fn a_network_identifier_is_refused_and_its_server_sees_no_connection() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let (resolver, address) = (FileResolver::new(folder("network")), server.local_addr().unwrap());
    for scheme in ["http:", "HTTPS:", "ftp:", "file:", ""] {
        let id = format!("{scheme}//{address}/e.xml");
        assert_eq!(refusal(&resolver, &id), Unsupported, "{id}");
        assert!(entity(&resolver, &id).unwrap_err().message().contains("the network is never used"));
    }
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

/// Reads a DTD at `id`, which lies in the folder `name` and names a file beside itself.
#[cfg(unix)]
#[track_caller]
fn opens_with_its_neighbour(docs: &Path, name: &[u8], id: &str) {
    let place = docs.join(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    fs::create_dir_all(&place).unwrap();
    fs::write(place.join("m.dtd"), "<!ENTITY % more SYSTEM 'a.dtd'>%more;").unwrap();
    fs::write(place.join("a.dtd"), format!("<!ENTITY e '{}'>", name.len())).unwrap();
    let xml = format!("<!DOCTYPE a SYSTEM '{id}'><a>&e;</a>");
    for resolver in [FileResolver::new(docs), FileResolver::new(docs).confine_to(docs)] {
        assert_eq!(root_text(&resolver, &xml).unwrap(), name.len().to_string(), "{id}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_identifier_is_a_uri_reference() {
    let docs = folder("uri").join("docs");
    opens_with_its_neighbour(&docs, b"v1:2", "v1%3A2/m.dtd");
    opens_with_its_neighbour(&docs, b"2024T10:00", "2024T10:00/m.dtd");
    opens_with_its_neighbour(&docs, b"d", "none/../d/./m.dtd?v=2#top");
    opens_with_its_neighbour(&docs, b"d", &format!("file://LOCALHOST{}/d/m.dtd", docs.display()));
    opens_with_its_neighbour(&docs, b"caf\xE9 %41", "caf%E9%20%2541/m.dtd");
    opens_with_its_neighbour(&docs, b"%41", "%2541/m.dtd");
    opens_with_its_neighbour(&docs, b"C# 100%42", "C# 100%42/m.dtd");
    assert_eq!(refusal(&FileResolver::new(&docs), "d%2Fm.dtd"), NotFound);
    assert_eq!(refusal(&FileResolver::new(&docs), "file://localhost.example/m.dtd"), Unsupported);
}

#[test]
#[cfg(unix)]
fn a_plain_path_is_never_decoded() {
    let docs = folder("plain").join("docs");
    for name in ["a%20b", "a b", "v1:2"] {
        fs::create_dir(docs.join(name)).unwrap();
        fs::write(docs.join(name).join("e"), name).unwrap();
    }
    for name in ["a%20b", "v1:2"] {
        assert_eq!(entity(&FileResolver::new(docs.join(name)), "e").unwrap(), name);
        let source = FileResolver::new(&docs).open("e", Some(&format!("{name}/e"))).unwrap();
        assert_eq!(std::io::read_to_string(source).unwrap(), name);
    }
}

#[cfg(unix)]
#[test]
fn a_given_dtd_stands_in_for_any_and_opens_other_files_only_with_a_resolver() {
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"caf\xE9 100%");
    let home = folder("given").join(name);
    fs::create_dir(&home).unwrap();
    fs::write(home.join("own.dtd"), "<!ENTITY own 'own '><!ENTITY far SYSTEM 'far.txt'>").unwrap();
    fs::write(home.join("far.txt"), "far").unwrap();
    let (dtd, files) = (home.join("own.dtd"), FileResolver::new("elsewhere"));
    for (options, text) in [
        (Options::new().dtd(&dtd), "own &far;"),
        (Options::new().dtd(&dtd).resolver(files.clone()), "own far"),
        (Options::new().resolver(files).dtd("gone.dtd").dtd(&dtd), "own far"),
    ] {
        for xml in ["<a>&own;&far;</a>", "<!DOCTYPE a SYSTEM 'gone.dtd'><a>&own;&far;</a>"] {
            let arena = Bump::new();
            let mut parser = Parser::with_options(xml, &arena, options.clone());
            parser.next_element(&Selector::name("a")).unwrap();
            assert_eq!(parser.read_text().unwrap(), text);
        }
    }
}
