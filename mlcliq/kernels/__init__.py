"""All compiled code: arrays in, arrays out. Imports neither pandas nor the rest of the package."""
