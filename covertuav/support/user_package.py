"""The package that holds a user's file if its own name is taken, as that of `test.py` is.

The folder comes from the environment, so that the workers of a pool can import the file too.
"""

import os

FOLDER_VARIABLE = "COVERTUAV_USER_PACKAGE"

__path__ = [os.environ[FOLDER_VARIABLE]] if FOLDER_VARIABLE in os.environ else []
