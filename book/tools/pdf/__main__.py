from book.tools.pdf.printing import main

if __name__ == "__main__":
    main()
