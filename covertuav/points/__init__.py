"""The steps that take one scenario to a result, alone or in a sweep."""
