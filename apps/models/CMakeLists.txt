pierce_library(models)
target_link_libraries(pierce_models PUBLIC pierce::model PRIVATE pierce::projection)
# A fused multiply-add rounds differently, and a seed must give the same problem on every machine.
target_compile_options(pierce_models PRIVATE -ffp-contract=off -O1)
