"""Tables, text, HTML and plots of results."""
