"""A material: its constants, their TOML form, the library, and the form that the UMAT takes."""
