//! Records the profile's name. Under the feature `peers`, compiles `src/peers.cpp` against the
//! system's XML libraries.

fn main() {
    println!("cargo::rerun-if-changed=src/peers.cpp");
    // Cargo's `PROFILE` says `release` for every profile that inherits from it.
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    let above_build = out.iter().rev().skip_while(|part| *part != "build").nth(1);
    let profile = above_build.unwrap_or("unknown".as_ref());
    println!("cargo::rustc-env=PROFILE_NAME={}", profile.display());
    #[cfg(feature = "peers")]
    compile_peers();
}

#[cfg(feature = "peers")]
fn compile_peers() {
    const LIBRARIES: [&str; 3] = ["expat", "libxml-2.0", "pugixml"];
    let find = |name: &str, link: bool| {
        let library = pkg_config::Config::new().cargo_metadata(link).probe(name);
        library.unwrap_or_else(|error| {
            panic!("`peers` needs libexpat1-dev, libxml2-dev and libpugixml-dev: {error}")
        })
    };
    let mut build = cc::Build::new();
    for name in LIBRARIES {
        build.includes(find(name, false).include_paths);
    }
    build.cpp(true).file("src/peers.cpp").compile("peers");
    // The linker wants each library after the code that calls it.
    let versions = LIBRARIES.map(|name| format!("{name} {}", find(name, true).version));
    println!("cargo::rustc-env=PEER_VERSIONS={}", versions.join(", "));
}
