# What `cmake --install` installs. No file names the prefix, so the tree can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The headers for numbers of any size include the headers of these, and their callers call them.
set(public_modules gmp mpfr)
set(private_modules ${ffo_modules})
list(REMOVE_ITEM private_modules ${public_modules})

set_target_properties(ffo_shared PROPERTIES EXPORT_NAME ffo)
set_target_properties(ffo PROPERTIES EXPORT_NAME static)
install(TARGETS ffo_shared ffo EXPORT ffo INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ffo TYPE INCLUDE)
install(TARGETS ffo_command)
install(FILES ${PROJECT_SOURCE_DIR}/cli/ffo.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_SOURCE_DIR}/cli/ffo.bash RENAME ffo
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# pkg-config

if(IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}")
  set(pc_prefix "${CMAKE_INSTALL_PREFIX}")
else()
  file(RELATIVE_PATH way_up "/prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig" /prefix)
  string(REGEX REPLACE "/$" "" pc_prefix "\${pcfiledir}/${way_up}")
endif()
foreach(folder LIBDIR INCLUDEDIR)
  set(pc_${folder} "${CMAKE_INSTALL_${folder}}")
  if(NOT IS_ABSOLUTE "${pc_${folder}}")
    string(PREPEND pc_${folder} "\${prefix}/")
  endif()
endforeach()
# A static link wants MPFR before the GMP that it calls.
set(pc_requires ${public_modules})
list(REVERSE pc_requires)
list(JOIN pc_requires " " pc_requires)
list(JOIN private_modules " " pc_requires_private)
configure_file(${CMAKE_CURRENT_LIST_DIR}/ffo.pc.in ffo.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ffo.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# find_package

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ffo)
configure_file(${CMAKE_CURRENT_LIST_DIR}/ffo-config.cmake.in package/ffo-config.cmake @ONLY)
write_basic_package_version_file(package/ffo-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT ffo NAMESPACE ffo:: FILE ffo-targets.cmake DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_folder})
