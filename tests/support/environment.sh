# The scripts under tests/ read this, in the repository's root. Their `python` is then the one in .venv.

# On Windows, `python3` is missing or only opens the shop.
case $OSTYPE in
msys* | cygwin*) system_python=python venv_programs=.venv/Scripts ;;
*) system_python=python3 venv_programs=.venv/bin ;;
esac

# The tests start Python thousands of times, and it would compile each module anew each time.
unset PYTHONDONTWRITEBYTECODE
# Otherwise each import of NumPy starts threads that spin.
export OPENBLAS_NUM_THREADS=1

python() { "$venv_programs/python" "$@"; }

# Takes files of requirements. Most modules of those packages are never loaded, so they are not compiled ahead.
install_packages() {
    # Without `command`, the name on Windows would be that of the function above.
    python -m pip --version > /dev/null 2>&1 || command "$system_python" -m venv .venv
    python -m pip install --quiet --no-compile --disable-pip-version-check "${@/#/--requirement=}"
}
