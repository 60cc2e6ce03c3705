"""What several lessons share. Each module beside this package is one lesson."""
