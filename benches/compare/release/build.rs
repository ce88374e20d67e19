//! Unpacks the released commit where the manifest looks for the library.

fn main() {
    println!("cargo::rerun-if-changed=../../../.ci/release");
    let script = "mkdir -p ../target/release-source && \
        git -C ../../.. archive $(cat ../../../.ci/release) src | tar -x -C ../target/release-source";
    let status = std::process::Command::new("sh").args(["-c", script]).status();
    assert!(status.is_ok_and(|status| status.success()), "the released commit is in this clone's history");
}
