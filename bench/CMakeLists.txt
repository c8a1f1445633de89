find_package(benchmark REQUIRED)

pierce_sources(sources .)
add_executable(pierce_bench ${sources})
pierce_configure(pierce_bench)
set_target_properties(pierce_bench PROPERTIES UNITY_BUILD ${PIERCE_UNITY})
target_link_libraries(pierce_bench PRIVATE pierce::bnb pierce::models benchmark::benchmark)
