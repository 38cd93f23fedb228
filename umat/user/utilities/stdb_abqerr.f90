! Abaqus's STDB_ABQERR: print a message, without filling in its values. Level -3 ends the job.
subroutine stdb_abqerr(level, text, integers, reals, words)
  use, intrinsic :: iso_fortran_env, only: real64, output_unit
  implicit none
  integer, intent(in) :: level, integers(1)
  character(len=*), intent(in) :: text
  real(real64), intent(in) :: reals(1)
  character(len=8), intent(in) :: words(1)
  external :: xit

  write (output_unit, "(a)") trim(text)
  if (level == -3) call xit()
  ! Never run: it tells the compiler that these arguments are not used.
  if (.false.) write (output_unit, *) integers, reals, words
end subroutine stdb_abqerr
