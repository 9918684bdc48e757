# Installs the library, its headers, and what find_package(gitamer) needs.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gitamer)
install(TARGETS gitamer EXPORT gitamerTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY cpp/include/gitamer TYPE INCLUDE)
install(FILES NOTICE TYPE DOC)
install(EXPORT gitamerTargets NAMESPACE gitamer:: DESTINATION ${package_dir})
write_basic_package_version_file(gitamerConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/gitamerConfig.cmake ${PROJECT_BINARY_DIR}/gitamerConfigVersion.cmake DESTINATION ${package_dir})
