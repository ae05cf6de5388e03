"""The `mortality-xl` command."""
