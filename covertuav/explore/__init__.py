"""The page of `covertuav explore`, on Bokeh's server. It reads results and never writes any."""
