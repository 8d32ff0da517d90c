"""Tables, plots and the text schematic, as rich renderables for the app and the command line."""
