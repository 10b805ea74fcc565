"""Running a study: planning its batches, doing each job's work, and following progress."""
