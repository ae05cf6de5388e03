"""Readers and writers of file formats. They yield and take rows of cells."""
