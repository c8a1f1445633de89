pierce_library(projection)
target_link_libraries(pierce_projection PRIVATE pierce::cholmod ${CMAKE_DL_LIBS})
