"""What every layer may use: types, errors, limits, fingerprints, progress and compilation."""
