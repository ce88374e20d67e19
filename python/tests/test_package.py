from importlib import metadata, resources

import saxifrage


def test_the_version_is_the_distributions():
    assert saxifrage.__version__ == metadata.version("saxifrage")


def test_the_licences_are_installed():
    assert "Permission is hereby granted" in metadata.distribution("saxifrage").read_text(
        "licenses/LICENSE-MIT"
    )


def test_the_types_are_installed():
    assert {"py.typed", "_native.pyi"} <= {file.name for file in resources.files("saxifrage").iterdir()}
