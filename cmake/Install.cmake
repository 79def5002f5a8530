include(GNUInstallDirs)

install(TARGETS ffo ffo_command)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ffo TYPE INCLUDE)

list(JOIN ffo_modules " " ffo_requires)
configure_file(${CMAKE_CURRENT_LIST_DIR}/ffo.pc.in ffo.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ffo.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
