"""A whole job: read, choose the window, assess, and write the map."""
