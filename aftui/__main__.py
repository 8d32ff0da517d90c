from aftui.cli import main

main()
