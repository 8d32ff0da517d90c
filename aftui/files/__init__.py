"""Reading and writing: design files, stock lists and the exports."""
