# Cross-compiles for arm64 with Debian's compiler, and runs the tests under qemu-user.
# FFO_SYSROOT is the folder of arm64 libraries that scripts/make-sysroot unpacks.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES FFO_SYSROOT)
set(sysroot_libraries ${FFO_SYSROOT}/usr/lib/aarch64-linux-gnu)
set(sysroot_headers ${FFO_SYSROOT}/usr/include)

set(ENV{PKG_CONFIG_PATH} "")
set(ENV{PKG_CONFIG_LIBDIR} ${sysroot_libraries}/pkgconfig)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${FFO_SYSROOT})
set(CMAKE_C_STANDARD_INCLUDE_DIRECTORIES ${sysroot_headers} ${sysroot_headers}/aarch64-linux-gnu)
set(CMAKE_EXE_LINKER_FLAGS_INIT -Wl,-rpath-link,${sysroot_libraries})

# qemu's default processor has pointer authentication, which is slow to emulate.
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=${sysroot_libraries})
