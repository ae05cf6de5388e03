"""The places where formulas run: Excel, LibreOffice and the command line."""
