cmake_minimum_required(VERSION 3.20)
project(pose_bridge)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Detection.msg
  msg/Detections.msg
  msg/Grasp.msg
  msg/Grasps.msg
  msg/Solution.msg
  msg/VendorPose.msg
  srv/Compose.srv
  srv/Convert.srv
  srv/ForwardKinematics.srv
  srv/InverseKinematics.srv
  srv/Invert.srv
  srv/Lookup.srv
  srv/Place.srv
  srv/SetFrame.srv
  srv/Solutions.srv
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs
)

# Before Lyrical, ament_python_install_package fails beside interfaces of the same name.
# --symlink-install excludes files and not folders, so it needs the second pattern.
ament_get_python_install_dir(python_dir)
install(DIRECTORY pose_bridge DESTINATION ${python_dir}
  PATTERN __pycache__ EXCLUDE PATTERN *.pyc EXCLUDE)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE PATTERN *.pyc EXCLUDE)

function(add_script name entry)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/scripts/${name})
  configure_file(resource/script.in ${script} @ONLY)
  foreach(folder ${ARGN})
    install(PROGRAMS ${script} DESTINATION ${folder})
  endforeach()
endfunction()
add_script(pose-bridge main bin lib/${PROJECT_NAME})
add_script(pose_bridge_node node_main lib/${PROJECT_NAME})

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # Not from the checkout, whose launch/ folder would import as an empty package.
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# The interface generator installs an empty top-level __init__.py, so ours replaces it last of all.
# It is a copy even with --symlink-install, so that nothing can write through a link to the source.
install(CODE "
  set(package \"\${CMAKE_INSTALL_PREFIX}/${python_dir}/${PROJECT_NAME}\")
  file(REMOVE \"\$ENV{DESTDIR}\${package}/__init__.py\")
  file(INSTALL \"${CMAKE_CURRENT_SOURCE_DIR}/pose_bridge/__init__.py\" DESTINATION \"\${package}\")
")
