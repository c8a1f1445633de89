find_package(CLI11 QUIET)
pierce_require(CLI11_FOUND libcli11-dev)
find_package(nlohmann_json QUIET)
pierce_require(nlohmann_json_FOUND nlohmann-json3-dev)

# All of the command but `main`, since the Python package has the command too.
pierce_sources(sources cli commands formats)
list(FILTER sources EXCLUDE REGEX /main.cc$)
add_library(pierce_commands STATIC ${sources})
pierce_configure_program(pierce_commands)
target_link_libraries(pierce_commands PUBLIC pierce::pierce
                      PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(pierce cli/main.cc)
pierce_configure_program(pierce)
target_link_libraries(pierce PRIVATE pierce_commands)
install(TARGETS pierce)

if(PIERCE_BUILD_PYTHON)
  add_subdirectory(python)
endif()
