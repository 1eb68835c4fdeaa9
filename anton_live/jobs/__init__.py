"""The offline jobs that the command line, the Python API and the stage page share."""
