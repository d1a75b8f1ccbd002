# scripts/in-env passes this file as CMAKE_PROJECT_INCLUDE. A plain colcon build does not use it.
#
# The compiler spends most of its time on the headers that all generated C++ files share, so each
# library below is compiled as one translation unit. The others cannot be: the C files reuse the
# names of static variables, and the C++ introspection specialises templates after their first use.
function(compile_type_supports_as_one_unit)
  foreach(kind c cpp fastrtps_c fastrtps_cpp)
    set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind}
      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
    )
  endforeach()
endfunction()

# The targets exist only once the project's CMakeLists.txt has been read to its end.
cmake_language(DEFER CALL compile_type_supports_as_one_unit)
