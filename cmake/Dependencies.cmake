# Links the library with the pkg-config modules of the `library` lines of dependencies.txt.
set(dependency_file ${PROJECT_SOURCE_DIR}/dependencies.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${dependency_file})
file(STRINGS ${dependency_file} ffo_modules REGEX "^library ")
list(TRANSFORM ffo_modules REPLACE "^library +[^ ]+ +" "")

if(ffo_modules)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(FFO_DEPENDENCIES REQUIRED IMPORTED_TARGET GLOBAL ${ffo_modules})
  target_link_libraries(ffo_internal INTERFACE PkgConfig::FFO_DEPENDENCIES)
endif()
