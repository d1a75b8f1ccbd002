cmake_minimum_required(VERSION 3.20)
project(crane_trajectory_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rcl_interfaces REQUIRED)
find_package(std_msgs REQUIRED)
find_package(trajectory_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  action/ExecuteLift.action
  action/MoveLoad.action
  action/PlanLift.action
  msg/Check.msg
  msg/LiftPath.msg
  msg/LiftPlan.msg
  msg/Load.msg
  msg/Operation.msg
  msg/Outcome.msg
  msg/SwingAngles.msg
  msg/Waypoint.msg
  msg/Zone.msg
  msg/ZoneUpdate.msg
  DEPENDENCIES geometry_msgs rcl_interfaces std_msgs trajectory_msgs
)

# CMake refuses to export NumPy's headers from a virtual environment inside the source folder.
rosidl_get_typesupport_target(python_bindings ${PROJECT_NAME} rosidl_generator_py)
get_target_property(headers ${python_bindings} INTERFACE_INCLUDE_DIRECTORIES)
if(headers)
  set_property(TARGET ${python_bindings}
    PROPERTY INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${headers}>"
  )
endif()

# The generator has already claimed this Python package, so ament_python_install_package cannot.
# Installing after it puts our __init__.py in place of its empty one.
install(DIRECTORY ${PROJECT_NAME}/
  DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE
)

function(install_entry_point name module destination)
  configure_file(cmake/entry_point.py.in entry_points/${name} @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE
  )
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/entry_points/${name} DESTINATION ${destination})
endfunction()

install_entry_point(crane-plan cli.main bin)
install_entry_point(crane_planner ros.planner lib/${PROJECT_NAME})
install_entry_point(crane_send ros.client lib/${PROJECT_NAME})
install_entry_point(crane_simulator ros.simulator lib/${PROJECT_NAME})

install(DIRECTORY config examples launch
  DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
