"""The engine: it cuts a stream into blocks and tasks, runs the tasks, and orders their results."""
