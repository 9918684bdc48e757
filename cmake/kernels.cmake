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

target_include_directories(gitamer SYSTEM PRIVATE $<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>)

function(add_kernels name gnu_flags msvc_flags)
  add_library(kernels_${name} OBJECT cpp/src/simd/kernels.cpp)
  target_include_directories(kernels_${name} PRIVATE cpp/src)
  target_compile_definitions(kernels_${name} PRIVATE GITAMER_ISA=${name})
  if(MSVC)
    target_compile_options(kernels_${name} PRIVATE /fp:contract ${msvc_flags})
  else()
    target_compile_options(kernels_${name} PRIVATE -ffp-contract=fast ${gnu_flags})
  endif()
  target_link_libraries(kernels_${name} PRIVATE xsimd)
  target_sources(gitamer PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
  string(TOUPPER ${name} upper)
  target_compile_definitions(gitamer PRIVATE GITAMER_HAS_${upper})
endfunction()

add_kernels(baseline "" "") # SSE2 on x86-64, NEON on AArch64
set(processor "${CMAKE_SYSTEM_PROCESSOR}")
if(CMAKE_OSX_ARCHITECTURES)
  set(processor "${CMAKE_OSX_ARCHITECTURES}")
endif()
if(processor MATCHES "^(x86_64|AMD64|amd64)$")
  if(avx2 IN_LIST GITAMER_KERNELS)
    add_kernels(avx2 "-mavx2;-mfma" /arch:AVX2)
    # A lattice step waits on a square root and a division. This starts them earlier: up to 10% on Zen 3.
    target_compile_options(kernels_avx2 PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fschedule-insns -fsched-pressure>)
  endif()
  if(avx512 IN_LIST GITAMER_KERNELS)
    add_kernels(avx512 "-mavx512f;-mavx512cd;-mavx512dq;-mfma" /arch:AVX512)
    # GCC 12 warns about its own _mm512_undefined_pd (GCC bug 105593).
    target_compile_options(kernels_avx512 PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
  endif()
endif()
