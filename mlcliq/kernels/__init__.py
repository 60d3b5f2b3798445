"""All compiled code: arrays in, arrays out.

This folder does not import pandas, and of the rest of the package it imports only `system`.
"""
