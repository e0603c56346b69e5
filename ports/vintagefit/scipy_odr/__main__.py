import sys

from vintagefit.scipy_odr._switch.program import main

if __name__ == "__main__" and (status := main(sys.argv[1:])):
    sys.exit(status)
