// A C-contiguous array of doubles with one column in each row, read in place. Millions of values
// would take seconds to cross as Python floats.
%{
class Columns {
public:
    Columns(PyObject* array, int numColumns) {
        if (PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
            PyErr_Clear();
            throw OpenMM::OpenMMException("The columns must be a contiguous array");
        }
        if (std::string(view.format) != "d" || view.ndim != 2 || view.shape[0] != numColumns) {
            PyBuffer_Release(&view);
            throw OpenMM::OpenMMException("The columns have the wrong type or shape");
        }
    }
    Columns(const Columns&) = delete;
    ~Columns() { PyBuffer_Release(&view); }

    size_t length() const { return view.shape[1]; }
    const double* operator[](int column) const {
        return static_cast<const double*>(view.buf) + column * length();
    }

private:
    Py_buffer view;
};
%}
