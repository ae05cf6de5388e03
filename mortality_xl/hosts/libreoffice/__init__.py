"""The LibreOffice extension: building it, installing it and answering its calls."""
