"""Inputs other than a link in each row: visits, events, lists, positions and graphs.

Node attributes and mutual links are here too.
"""
