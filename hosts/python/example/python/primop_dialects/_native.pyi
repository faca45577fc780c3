"""The extension. Importing it fills the package."""
