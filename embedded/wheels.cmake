# For CMAKE_PROJECT_INCLUDE. The ROS wheels' Python targets name include folders of the machine
# that built them, which CMake refuses. Clear them once every find_package has run.
function(clear_foreign_includes)
  get_property(targets DIRECTORY PROPERTY IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  if(targets)
    set_target_properties(${targets} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endif()
endfunction()
cmake_language(DEFER CALL clear_foreign_includes)
