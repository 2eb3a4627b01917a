"""Tools for compiled code: a cached `kernel` decorator, SIMD values and a little linear algebra."""
