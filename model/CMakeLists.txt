pierce_library(model)
target_link_libraries(pierce_model PRIVATE ZLIB::ZLIB)
