# find_package(optdes) gives the target optdes::optdes.
if(NOT TARGET optdes::optdes)
  get_filename_component(_optdes_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  add_library(optdes::optdes SHARED IMPORTED)
  set_target_properties(optdes::optdes PROPERTIES
    IMPORTED_LOCATION "${_optdes_prefix}/lib/liboptdes${CMAKE_SHARED_LIBRARY_SUFFIX}"
    INTERFACE_INCLUDE_DIRECTORIES "${_optdes_prefix}/include")
  unset(_optdes_prefix)
endif()
