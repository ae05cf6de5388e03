"""The Excel add-in: building it, installing it and answering its calls."""
