"""The pages of studies. What they do is in the modules beside this package, for the API too."""
