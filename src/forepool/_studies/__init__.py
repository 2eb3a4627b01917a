"""A folder a study. The files beside them say what a study is, and `shared` has the steps that all of them take."""
