from forepool._cli import main

main()
