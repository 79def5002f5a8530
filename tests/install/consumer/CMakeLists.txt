# A user's project in one language, C or CXX.
cmake_minimum_required(VERSION 3.18)
project(consumer LANGUAGES ${LANGUAGE})

find_package(ffo 0.1 REQUIRED)
find_package(ffo REQUIRED) # as a second part of a large project would

set_source_files_properties(job.c PROPERTIES LANGUAGE ${LANGUAGE})
add_executable(job_shared job.c)
target_link_libraries(job_shared PRIVATE ffo::ffo)
add_executable(job_static job.c)
target_link_libraries(job_static PRIVATE ffo::static)
