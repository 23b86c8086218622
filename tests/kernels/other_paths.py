"""Prints the vector paths that this machine has beside the one that it takes."""

from grxmpi._kernels.vector.paths import available

from grxmpi.box.vector_path import vector_path

if __name__ == "__main__":
    print(*(path for path in available() if path != vector_path()))
