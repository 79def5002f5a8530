# Built here too, so that the linters see it and it runs on every architecture.
ffo_add_test(install_job consumer/job.c)
