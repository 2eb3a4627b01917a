"""The public functions, a file a topic. They check and label; the other packages compute."""
