"""Cuts a stream into blocks and tasks, runs them on threads or an executor, orders the batches."""
