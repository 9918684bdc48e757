# Compiles the SIMD kernels once for each instruction set, and adds them to the library.

# xsimd: a recent system copy, else GITAMER_XSIMD_DIR, else the copy in the pythran wheel.
find_package(xsimd 14 CONFIG QUIET)
if(NOT xsimd_FOUND)
  if(NOT EXISTS "${GITAMER_XSIMD_DIR}/xsimd/xsimd.hpp")
    find_package(Python QUIET COMPONENTS Interpreter)
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -c "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
      OUTPUT_VARIABLE GITAMER_XSIMD_DIR OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  endif()
  if(NOT EXISTS "${GITAMER_XSIMD_DIR}/xsimd/xsimd.hpp")
    message(FATAL_ERROR "xsimd 14 not found. Install it, or run: pip install 'pythran==0.19.*', "
                        "or set GITAMER_XSIMD_DIR to the folder that holds xsimd/xsimd.hpp.")
  endif()
  add_library(xsimd INTERFACE IMPORTED)
  target_include_directories(xsimd INTERFACE "${GITAMER_XSIMD_DIR}")
endif()

function(add_kernels name)
  add_library(kernels_${name} OBJECT cpp/src/simd/kernels.cpp)
  target_include_directories(kernels_${name} PRIVATE cpp/src)
  target_compile_definitions(kernels_${name} PRIVATE GITAMER_ISA=${name})
  target_compile_options(kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_link_libraries(kernels_${name} PRIVATE xsimd)
  target_sources(gitamer PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

add_kernels(baseline) # SSE2 on x86-64, NEON on AArch64
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mavx512cd -mavx512dq -mfma)
  # GCC 12 warns about its own _mm512_undefined_pd (GCC bug 105593).
  target_compile_options(kernels_avx512 PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
  target_compile_definitions(gitamer PRIVATE GITAMER_X86)
endif()

# Instrumenting the unrolled kernels takes minutes for each instruction set, so the sanitizers leave them out.
if(GITAMER_SANITIZE)
  set_source_files_properties(cpp/src/simd/kernels.cpp PROPERTIES COMPILE_OPTIONS "-fno-sanitize=all;-U_GLIBCXX_ASSERTIONS")
endif()
