"""Questions on streams and cliques, answered on their arrays, and their text and HTML forms."""
