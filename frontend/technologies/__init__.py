"""The forms for each kind of project, with a module or package for each."""
